"""The search of networks on several ports at once."""
