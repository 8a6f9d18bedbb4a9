"""Every rule of the offer format: its code, severity, clause and messages."""

from ventanilla.siget.catalogue import cells, content, market, registry, structure

__all__ = ["cells", "content", "market", "registry", "structure"]
