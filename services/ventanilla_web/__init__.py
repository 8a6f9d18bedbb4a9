"""One HTTP address and one OpenAPI document for every service."""
