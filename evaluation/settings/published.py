"""The treatments that stand for the estimated gene trees of published replicates."""

from evaluation.settings.experiment import Experiment
from evaluation.settings.folders import ESTIMATED
from evaluation.settings.variants import Treatment
from localpp import InputError


def published_treatments(design: Experiment, sources: list[str]) -> dict[str, Treatment]:
    """Each source of gene trees in the folders is a treatment, unless the config has one for it."""
    treatments = dict(design.gene_trees)
    for name, treatment in design.gene_trees.items():
        if treatment.error_model == "published" and sources:
            source = treatment.source or (sources[0] if len(sources) == 1 else name)
            if source not in sources:
                raise InputError(
                    f"`gene_trees.{name}.source` should be one of {', '.join(sources)}"
                )
            treatments[name] = treatment.model_copy(update={"source": source})
    added, taken = {}, {treatment.source for treatment in treatments.values()}
    for source in (source for source in sources if source not in taken):
        name = "published" if source == ESTIMATED and source in treatments else source
        if name in treatments:
            raise InputError(f"`{name}` is in both `gene_trees` and `files.gene_trees`; rename one")
        added[name] = Treatment(error_model="published", source=source)
    return added | treatments
