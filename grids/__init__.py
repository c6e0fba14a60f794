"""The tool that builds the bundled model pack. It is not part of the wheel."""
