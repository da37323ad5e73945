"""MaxLynx's `crosslinkMsms.txt`."""
