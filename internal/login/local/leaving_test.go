package local_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/login/local"
)

func TestNoPasswordIsHashedForACallerWhoHasGone(t *testing.T) {
	ctx, leave := context.WithCancel(t.Context())
	leave()
	_, err := local.New().Check(ctx, identity.Account{}, "anything")
	require.ErrorIs(t, err, identity.ErrNotTried)
}
