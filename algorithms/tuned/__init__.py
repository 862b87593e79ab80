"""The papers' algorithms with the settings that tuning found."""
