"""The interpreters that plug into smolkg."""
