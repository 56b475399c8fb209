"""Analysis by topic. Only `campaign` touches the store; the rest takes arrays or frames and returns them."""
