"""The whole product on a simulated receiver and base."""
