"""The service's English messages in the app's other languages."""
