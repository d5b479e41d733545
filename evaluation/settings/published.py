"""The treatments that stand for the estimated gene trees of published replicates."""

from evaluation.settings.experiment import Experiment
from evaluation.settings.folders import ESTIMATED
from evaluation.settings.variants import Treatment
from localpp import InputError


def published_treatments(design: Experiment, kinds: list[str]) -> dict[str, Treatment]:
    """Each kind of gene trees in the folders is a treatment, unless the config has one for it."""
    treatments = dict(design.gene_trees)
    for name, treatment in design.gene_trees.items():
        if treatment.error_model == "published" and kinds:
            source = treatment.source or (kinds[0] if len(kinds) == 1 else name)
            if source not in kinds:
                raise InputError(f"`gene_trees.{name}.source` should be one of {', '.join(kinds)}")
            treatments[name] = treatment.model_copy(update={"source": source})
    added, taken = {}, {treatment.source for treatment in treatments.values()}
    for kind in (kind for kind in kinds if kind not in taken):
        name = "published" if kind == ESTIMATED and kind in treatments else kind
        if name in treatments:
            raise InputError(f"`{name}` is in both `gene_trees` and `files.gene_trees`; rename one")
        added[name] = Treatment(error_model="published", source=kind)
    return added | treatments
