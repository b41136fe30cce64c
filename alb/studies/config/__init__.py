"""A study's configuration: the packaged Hydra groups, then a study file, then overrides."""

from alb.studies.config.load import load_config, merge_config
from alb.studies.config.model import Config

__all__ = ["Config", "load_config", "merge_config"]
