usage:
  mandatory-flags:
    desc: Install the package first, with `pip install .`. Every job runs in that environment.
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
