"""From syntax trees to a resolved program, and what can be known of it before it runs."""
