"""What a receiver or a caster says: framing, each protocol, and the joining of one instant into a fix."""
