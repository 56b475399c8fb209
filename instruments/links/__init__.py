"""Ports carry bytes; links turn them into requests and replies that stay in step."""
