package local

import (
	"context"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/alexedwards/argon2id"
	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/store"
)

func newDB(t *testing.T) *store.DB {
	t.Helper()
	db, err := store.Open(t.Context(), filepath.Join(t.TempDir(), "site.db"), nil)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	return db
}

func TestOnlyTheExactPasswordIsRight(t *testing.T) {
	// It is longer than the 72 bytes that some hashes stop at.
	password := " Fifteen lettérs, " + strings.Repeat("and then some more, ", 5)
	prepared, err := Prepare(t.Context(), newDB(t), "OPER1", password)
	require.NoError(t, err)
	require.True(t, strings.HasPrefix(prepared.Hash, "$argon2id$"))
	check := func(hash, password string) error {
		_, err := New().Check(t.Context(), identity.Account{PasswordHash: hash}, password)
		return err
	}
	require.NoError(t, check(prepared.Hash, password))
	for _, wrong := range []string{
		"", strings.TrimSpace(password), strings.ToLower(password), password + "x", prepared.Hash,
	} {
		require.EqualError(t, check(prepared.Hash, wrong), identity.ErrWrongCredentials.Message)
	}
	for _, stored := range []string{"", password} {
		require.EqualError(t, check(stored, password), identity.ErrWrongCredentials.Message)
	}
}

func TestHashingWaitsItsTurn(t *testing.T) {
	db, taken := newDB(t), int64(0)
	for hashSlots.TryAcquire(1) {
		taken++
	}
	defer hashSlots.Release(taken)
	require.LessOrEqual(t, taken, int64(maxAtOnce))
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	_, err := Prepare(ctx, db, "OPER1", "a quiet heron at dawn")
	require.ErrorIs(t, err, context.DeadlineExceeded)
	_, err = New().Check(ctx, identity.Account{}, "a quiet heron at dawn")
	require.ErrorIs(t, err, context.DeadlineExceeded)
}

func TestAnUnknownCodeCostsAsMuchAsAKnownOne(t *testing.T) {
	decoy, _, _, err := argon2id.DecodeHash(decoyHash)
	require.NoError(t, err)
	require.Equal(t, cost, *decoy)

	known, err := Prepare(t.Context(), newDB(t), "OPER1", "a quiet heron at dawn")
	require.NoError(t, err)
	for name, account := range map[string]identity.Account{"known": {PasswordHash: known.Hash}, "unknown": {}} {
		hashes := hashesDuring(func() { _, err = New().Check(t.Context(), account, "wrong") })
		require.EqualError(t, err, identity.ErrWrongCredentials.Message)
		require.Equal(t, 1, hashes, name)
	}
}

// hashesDuring counts hashes at full cost by the memory that each must fill.
// No other test may run meanwhile.
func hashesDuring(work func()) int {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return int((after.TotalAlloc - before.TotalAlloc) / 1024 / uint64(cost.Memory)) //nolint:gosec // A few.
}

func TestTheRulesForNewPasswords(t *testing.T) {
	db := newDB(t)
	for password, want := range map[string]string{
		"fourteen lettér"[1:]:            "at least 15 characters",
		strings.Repeat("a", MaxLength+1): "longer than 1024",
		"caf\xe9 au lait, no sugar":      "not UTF-8",
	} {
		require.ErrorContains(t, CheckNew(t.Context(), db, "OPER1", password), want)
	}
	for password := range strings.FieldsSeq(`passwordpassword 123456789012345 aaaaaaaaaaaaaaa qwertyuiopasdfgh password12345678 administrator123
		Password123456789! iloveyouiloveyou 1q2w3e4r5t6y7u8i P@ssw0rdP@ssw0rd abcdefghijklmnop oper1oper1oper1 987654321098765 labgate123456789 xk7xk7xk7xk7xk7x
		Password@123456 Administrator@123 password_password 1234567890-qwerty`) {
		require.ErrorContains(t, CheckNew(t.Context(), db, "OPER1", password), "too common", password)
	}
	for _, password := range []string{
		"only lower case letters", "739204817365092", "пароль для теста 你好", "sample-password", strings.Repeat("a long and winding passphrase ", 30),
	} {
		require.NoError(t, CheckNew(t.Context(), db, "OPER1", password), password)
	}
}
