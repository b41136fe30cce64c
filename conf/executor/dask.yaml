# A dask.distributed cluster. Without an address, one starts on this machine.
name: dask
address: null
