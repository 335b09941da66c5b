"""The parts of example.py: its layout, its network and its measurements."""
