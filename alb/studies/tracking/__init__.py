"""Shows the stored studies in MLflow. The store is the record, so a failure here only delays that."""

import sys
from pathlib import Path

from alb.studies.store import Store
from alb.studies.tracking.destination import DATABASE, LOCAL, connect, without_password


def catch_up(store: Store, out: Path) -> None:
    """Log each study that MLflow still lacks, once."""
    if not (out / DATABASE).exists():
        store.owe_again(LOCAL)
    for destination, studies in store.owed().items():
        try:
            from alb.studies.tracking.log import log_study

            with connect(destination, out) as (client, experiment):
                for study_id in studies:
                    log_study(client, experiment, store.study(study_id), store, out)
                    store.settle(study_id, destination)
        except Exception as error:  # MLflow passes on the errors of many libraries.
            place = out / DATABASE if destination == LOCAL else without_password(destination)
            cause = without_password((str(error) or type(error).__name__).splitlines()[0][:160])
            print(
                f"Warning: MLflow at {place} was not updated ({cause}). "
                "The results are stored, and the next command on this folder logs them.",
                file=sys.stderr,
            )
