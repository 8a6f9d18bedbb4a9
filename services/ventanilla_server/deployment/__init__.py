"""What a deployment of separate containers needs done before its services start."""
