"""The decoder whose cores search a frame for as long as its noise takes."""
