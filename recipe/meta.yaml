# Snakemake and DendroPy come from Bioconda: conda build -c conda-forge -c bioconda recipe
package:
  name: localpp
  version: 1.1.0

source:
  path: ..

build:
  number: 0
  noarch: python
  script: python -m pip install . --no-deps --no-build-isolation
  entry_points:
    - localpp = localpp.cli.main:run
    - localpp-bench = localpp_bench:run
  run_exports:
    - localpp >=1.1.0,<2

requirements:
  host:
    - python >=3.11
    - hatchling >=1.27
    - pip
  run:
    - python >=3.11
    - backports.zstd >=1
    - dendropy >=5
    - jinja2 >=3.1
    - llvmlite
    - matplotlib-base >=3.9
    - numba >=0.60
    - numpy >=2
    - pandas >=2.2
    - psutil >=6
    - pyarrow >=17
    - pydantic >=2.9
    - pygments >=2.15
    - pyyaml >=6
    - scipy >=1.13
    - seaborn-base >=0.13
    - snakemake-minimal >=9.27,<10
    - tqdm >=4.66

test:
  imports:
    - localpp
  commands:
    - localpp example data
    - localpp score -i data/genes -q data/species.tre
    - localpp-bench run --dry-run

about:
  summary: Fast local posterior probabilities and coalescent branch lengths for species trees
  license: MIT
  license_file: LICENSE
