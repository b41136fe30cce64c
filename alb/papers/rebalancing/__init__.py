"""Mozdgir and Mokhtari (2015): a new cycle time with few moves, by differential evolution."""

from alb.papers.rebalancing.findings import reproduce

__all__ = ["reproduce"]
