"""The `smolkg` command."""
