"""What a job holds beside its measurements: codes, lines, constructed points, and designs to stake."""
