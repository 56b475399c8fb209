"""The Bench tab: samples, and guided measurements of them."""

from .view import BenchView as BenchView
