"""Using the stand-in when a model tree cannot be downloaded, if the config allows that."""

import sys

from evaluation.external.download import Unreachable, download
from evaluation.settings.config import STAND_IN, Config, ModelTreeDownload
from evaluation.storage import layout
from localpp.base.files import replacing


def with_available_model_tree(config: Config, may_download: bool) -> Config:
    """Without a download it follows the last attempt, so that cluster jobs agree with the run."""
    source = config.model_tree
    if not isinstance(source, ModelTreeDownload) or not source.fallback:
        return config
    failure = layout.SCRATCH / f"{config.run}.no-model-tree"
    if may_download:
        try:
            download(source)
            failure.unlink(missing_ok=True)
        except Unreachable as error:
            with replacing(failure) as temporary:
                temporary.write_text(str(error), encoding="utf-8")
            print(
                f"Note: {error}.\nThis run uses a stand-in for that tree, so its values will "
                "differ from the published ones.",
                file=sys.stderr,
            )
    return config.model_copy(update={"model_tree": STAND_IN}) if failure.exists() else config
