"""What an adjustment is asked and what it answers, in the terms of a survey."""
