"""From histories of stress and strain to the amplitude that fatigue constants are stated in."""
