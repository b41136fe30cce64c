# Worker processes on this machine; --jobs sets how many.
name: local
