//go:build darwin || windows

package client

// findKeyring has nothing to look for: these systems always have a keyring.
func findKeyring() error { return nil }

func meansNoKeyring(error) bool { return false }
