package admin_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

func TestChangingAUsersDaysTakesTheRightToSuspendThem(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	ctx := t.Context()
	for _, day := range []string{"valid_from", "valid_until"} {
		for _, denied := range []string{"suspended", day} {
			api := holding(s, "*", `"USER.*" = "full"`, `"USER.*" = "read-write", "USER.`+denied+`" = "read"`)
			require.Contains(t, forbidden(t, update("USER", "OPER1", values{day: ""})(ctx, api)), "USER."+denied)
			forbidden(t, create("USER", values{"code": "NEW1", "name": "Sample", day: "2030-03-05"})(ctx, api))
			class, err := api.Class(ctx, "USER")
			require.NoError(t, err)
			for _, attribute := range class.Attributes {
				require.False(t, attribute.Name == day && attribute.Writable)
			}
		}
	}
}

func TestAUsersLastDayIsAnAttribute(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	ctx := t.Context()
	admin := s.As("ADMIN1", "PER")
	require.ErrorContains(t, update("USER", "OPER1", values{"valid_until": "soon"})(ctx, admin), "is not a date")
	err := update("USER", "ADMIN1", values{"valid_until": "2030-04-01"})(ctx, admin)
	require.Equal(t, client.CodeLastAdministrator, client.CodeOf(err))

	require.NoError(t, update("USER", "OPER1", values{"valid_until": "3 Mar 2030"})(ctx, admin))
	require.Error(t, second(s.Client.Login(ctx, "OPER1", sitetest.Password)))
	page, err := admin.Search(ctx, "USER", client.Search{Sort: "-valid_until"})
	require.NoError(t, err)
	require.EqualValues(t, "2030-03-03", page.Records[0].Attributes["valid_until"])

	require.NoError(t, update("USER", "OPER1", values{"valid_until": ""})(ctx, admin))
	s.Open("OPER1", "PER")
}
