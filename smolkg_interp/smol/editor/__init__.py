"""What an editor asks of SMOL besides its checks: completion, an outline, and what to rename together."""
