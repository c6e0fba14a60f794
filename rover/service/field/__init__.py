"""From the receiver and the corrections to the live position, the recording and the occupation under way."""
