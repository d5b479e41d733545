# Everything that localpp and its benchmark need. After creating it, install localpp itself:
#   conda env create -f config/environment.yaml && conda activate localpp && pip install .
name: localpp
channels: [conda-forge, bioconda, nodefaults]
dependencies:
  - python>=3.11
  - pip
  - backports.zstd>=1
  - dendropy>=5
  - jinja2>=3.1
  - llvmlite
  - matplotlib-base>=3.9
  - numba>=0.60
  - numpy>=2
  - pandas>=2.2
  - psutil>=6
  - pyarrow>=17
  - pydantic>=2.9
  - pygments>=2.15
  - pyyaml>=6
  - scipy>=1.13
  - seaborn>=0.13
  - snakemake-minimal>=9.27,<10
  - snakemake-executor-plugin-slurm>=2
  - snakemake-executor-plugin-cluster-generic>=1
  - tqdm>=4.66
  - veryfasttree>=4
  - raxml
  - iqtree
