"""A live contest: its folder, its state and its judging. The pages and the Contest API are in `web`."""
