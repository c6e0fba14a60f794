"""From observations to adjusted points and their verdicts, by the control point directives."""
