"""`make chaos`: files keep arriving while the cluster is broken, and every promise is checked."""
