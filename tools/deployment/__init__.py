"""Runs `docker-compose.yml` with no container engine, as plain processes on Linux's loopback."""

from tools.deployment.deployment import Deployment
from tools.deployment.programs import obstacle

__all__ = ["Deployment", "obstacle"]
