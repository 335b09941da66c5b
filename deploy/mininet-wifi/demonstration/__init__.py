"""The example: its command, layout, network and measurements."""
