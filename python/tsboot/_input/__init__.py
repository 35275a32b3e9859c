"""Arrays, frames and times to one validated Sample."""
