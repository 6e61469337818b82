"""The queries and replies that are about the service itself, and belong to no operation."""
