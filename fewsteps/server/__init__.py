"""What only a running service needs: its settings, logs, store and supervisor."""
