package launch

import (
	"errors"
	"fmt"
	"os"
	"os/user"
	"strconv"
)

// Account is a user of this machine, other than the one that Labgate runs as.
type Account struct {
	Name, Home string
	UID, GID   uint32
}

// FindAccount finds an account for programs to run as. It refuses one that could
// do what Labgate's own can.
func FindAccount(name string) (*Account, error) {
	found, err := user.Lookup(name)
	if err != nil {
		return nil, fmt.Errorf("there is no account %q; create it, such as with: useradd --system %[2]s", name, name)
	}
	uid, uidErr := strconv.ParseUint(found.Uid, 10, 32)
	gid, gidErr := strconv.ParseUint(found.Gid, 10, 32)
	if uidErr != nil || gidErr != nil {
		return nil, errors.New("programs cannot be run as another account on this operating system")
	}
	if uid == 0 || gid == 0 || found.Uid == strconv.Itoa(os.Geteuid()) {
		return nil, fmt.Errorf("%s is root, in root's group, or the server's own account; "+
			"name one that is for programs alone", name)
	}
	return &Account{Name: found.Username, Home: found.HomeDir, UID: uint32(uid), GID: uint32(gid)}, nil
}

// Environment is all that the account's programs start with.
func (a *Account) Environment() []string {
	return []string{
		"PATH=/usr/local/bin:/usr/bin:/bin",
		"LANG=C.UTF-8",
		"HOME=" + a.Home,
		"USER=" + a.Name,
		"LOGNAME=" + a.Name,
	}
}
