"""The one place that decodes the files that users bring: settings, symbol lists and tapes."""
