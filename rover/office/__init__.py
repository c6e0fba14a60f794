"""The workflows that the command line and the app share."""
