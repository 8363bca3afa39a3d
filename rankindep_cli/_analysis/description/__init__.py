"""What a test found, beyond its p-values. Nothing here changes a verdict."""
