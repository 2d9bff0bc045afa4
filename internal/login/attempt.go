package login

import (
	"cmp"
	"context"
	"errors"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/login/local"
	"github.com/labgate/labgate/internal/login/lockout"
	"github.com/labgate/labgate/internal/session"
	"github.com/labgate/labgate/internal/session/secret"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// claimant is the user behind a typed code, as the database has them now. For
// an unknown code its Code is empty.
type claimant struct {
	site.Member
	account identity.Account
	// temporary marks a local password that must be changed.
	temporary bool
}

func (s *Service) findClaimant(tx *store.Tx, code string) (c claimant, err error) {
	if err := identity.Require(tx, s.provider.Kind()); err != nil {
		return c, err
	}
	if c.Member, _, err = site.FindMember(tx, code); err != nil {
		return c, err
	}
	if s.provider.Kind() == identity.Local {
		password, err := local.Stored(tx, c.Code)
		c.account.PasswordHash, c.temporary = password.Hash, password.Temporary
		return c, err
	}
	if c.account.UPN = c.UPN; c.UPN == "" {
		c.account.SampleUPN, err = site.UPNNear(tx, code)
	}
	return c, err
}

// credential changes whenever the user's password or UPN does.
func (c claimant) credential() string {
	return secret.Digest(c.account.UPN + "\n" + c.account.PasswordHash)
}

// claim is a typed code, and where it is from.
type claim struct {
	typed string
	from  audit.Actor
	// counter is set where the code was typed earlier, and is no longer at hand.
	counter lockout.Key
}

func (s *Service) lookUp(tx *store.Tx, cl claim) (claimant, lockout.Attempt, error) {
	c, err := s.findClaimant(tx, cl.typed)
	if err != nil {
		return c, lockout.Attempt{}, err
	}
	cl.from.User = c.Code
	if cl.counter == "" {
		if cl.counter, err = lockout.KeyOf(tx, c.Code, cl.typed); err != nil {
			return c, lockout.Attempt{}, err
		}
	}
	attempt, err := lockout.Find(tx, cl.from, cl.counter)
	return c, attempt, cmp.Or(err, attempt.Barred())
}

// verdict is what the provider made of a claim.
type verdict struct {
	// credential is the claimant's at the time.
	credential string
	proof      identity.Proof
	err        error
}

var errNotChecked = errors.New("the code was locked, so the password was not checked")

// withPassword checks a password under the rules against guessing. If it is
// right, prepare does any slow work, and finish runs in the transaction that
// accepts it.
func (s *Service) withPassword(ctx context.Context, cl claim, password string, prepare func(claimant), finish func(*store.Tx, claimant) error) error {
	unlock, err := s.codeLocks.lock(ctx, site.Code(cl.typed))
	if err != nil {
		return err
	}
	defer unlock()
	var (
		checked claimant
		attempt lockout.Attempt
	)
	err = s.db.Read(ctx, func(tx *store.Tx) (err error) {
		checked, attempt, err = s.lookUp(tx, cl)
		return err
	})
	if err != nil {
		return err
	}
	v := verdict{credential: checked.credential(), err: errNotChecked}
	if !attempt.Locked() {
		v.proof, v.err = s.provider.Check(ctx, checked.account, password)
	}
	if errors.Is(v.err, identity.ErrNotTried) {
		return v.err
	}
	if v.err == nil {
		prepare(checked)
	}
	// A caller who hangs up once it was tried must escape neither the count nor the trail.
	err = s.db.Write(context.WithoutCancel(ctx), func(tx *store.Tx) error {
		current, err := s.settle(tx, cl, v)
		if err != nil {
			return err
		}
		return finish(tx, current)
	})
	if errors.Is(err, store.ErrNotBegun) {
		// The password has been tried, so the client must not take it to another server.
		return errors.New("after a password was checked: " + err.Error())
	}
	return err
}

// settle accepts a verdict, or audits and counts its refusal. The check was slow
// and held no lock, so everything is looked up again.
func (s *Service) settle(tx *store.Tx, cl claim, v verdict) (claimant, error) {
	c, attempt, err := s.lookUp(tx, cl)
	if err != nil {
		return c, err
	}
	if attempt.Locked() {
		return c, attempt.Refuse()
	}
	by := cl.from
	by.User = c.Code
	err = judge(c, v)
	if err == nil {
		err = s.acceptProof(tx, by, c, v.proof)
	}
	switch {
	case fault.CodeOf(err) == client.CodeSecondFactorRequired && s.Options().After(client.FlowPassword) != "":
		return c, audit.RecordRefusal(tx, audit.SecondFactor, by, err)
	case fault.CodeOf(err) == client.CodeInvalidCredentials:
		refusal := audit.RecordRefusal(tx, audit.LoginFailed, by, err)
		return c, cmp.Or(attempt.Fail(), refusal)
	}
	if err != nil {
		return c, audit.RecordRefusal(tx, audit.LoginFailed, by, err)
	}
	return c, attempt.Succeed()
}

func judge(current claimant, v verdict) error {
	switch {
	case current.Code == "" && v.err == nil:
		return identity.ErrWrongCredentials.Because("unknown user code")
	case current.Code == "" && fault.CodeOf(v.err) == client.CodeInvalidCredentials:
		refusal, _ := fault.As(v.err)
		return refusal.Because("unknown user code")
	case v.err != nil:
		return v.err
	case current.credential() != v.credential:
		return identity.ErrWrongCredentials.Because("the password or UPN changed during the login")
	}
	return nil
}

// acceptProof is the one place that decides whether whoever proved themselves is the
// claimant, in every flow. Only the right person learns of a suspension, and a
// suspended user is not bound.
func (s *Service) acceptProof(tx *store.Tx, by audit.Actor, c claimant, proof identity.Proof) error {
	var match identity.Match
	if s.provider.Kind() == identity.Entra {
		var err error
		match, err = identity.Recognise(tx, c.Code, c.UPN, proof)
		if err != nil {
			return err
		}
	}
	if c.Suspended {
		return session.ErrSuspended
	}
	return match.Bind(tx, by)
}
