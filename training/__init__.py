"""Scripts that fit the models stored under `eegreview/resources`."""
