"""`test --lags`: which series leads which, and which follow their own past?"""
