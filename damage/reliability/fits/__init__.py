"""Maximum likelihood on censored lives, with bounds and checks of fit."""
