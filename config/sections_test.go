package config_test

import (
	"strings"
	"testing"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestFaultsInClassesRolesAndNotices(t *testing.T) {
	for text, want := range map[string]string{
		"fleet: {classes: {saloon: {}, van: {covers: [salon]}}}":              `fleet.classes.van.covers has "salon", which is not in fleet.classes; did you mean`,
		"fleet: {classes: {saloon: {aliases: [VAN]}, van: {}}}":               `has "VAN", which also stands for van`,
		"fleet: {default_class: van}":                                         "there are no classes",
		"fleet: {classes: {a: {}, b: {}, c: {}, d: {}, e: {}, f: {}, g: {}}}": "keep 6 at most",
		"serve: {users: {ann: x}, roles: {anne: viewer}}":                     "serve.roles.anne is not in serve.users",
		"serve: {users: {ann: x}, roles: {ann: admin}}":                       "use viewer, controller or manager",
		"serve: {users: {ann: x}, roles: {ann: }}":                            "use viewer, controller or manager",
		"serve: {url: limobot.example.com}":                                   "use an address such as https://",
		"serve: {url: 'https://example.com/limobot'}":                         "a name or a port of its own",
		"serve: {url: 'https://example.com', listen: off}":                    "would lead nowhere",
		"disposal: {email: 'a@example.com, b@example.com'}":                   "use one address",
		"disposal: {whatsapp: 0123 4567}":                                     "with its country code",
		"notify: {chase: true}":                                               "nobody to escalate to",
		"notify: {webhooks: [example.com]}":                                   "notify.webhooks[0].url is not an address",
	} {
		_, err := config.Load(Write(t, t.TempDir(), "limobot.yaml", site+text))
		Contains(t, err, "limobot.yaml:2: ", want)
	}
}

func TestTheDefaultClassAndThePools(t *testing.T) {
	pool := func(jobs, cars string) fleet.Pool {
		return fleet.Pool{Jobs: strings.Fields(jobs), Cars: strings.Fields(cars)}
	}
	for _, c := range []struct {
		classes, wantDefault string
		wantPools            []fleet.Pool
	}{
		{"{van: {covers: [Saloon]}, saloon: {}}", "saloon", []fleet.Pool{pool("van", "van")}},
		{"{saloon: {}, coach: {}}", "saloon", []fleet.Pool{pool("coach", "coach"), pool("saloon", "saloon")}},
		{"{a: {covers: [b]}, b: {covers: [a]}}", "a", nil},
		{
			"{saloon: {}, van: {covers: [saloon]}, bus: {covers: [van]}}", "saloon",
			[]fleet.Pool{pool("bus", "bus"), pool("bus van", "bus van"), pool("saloon", "van saloon")},
		},
	} {
		got := Config(t, "fleet: {classes: "+c.classes+"}").Fleet.CarClasses()
		Equal(t, c.classes, got.Default(), c.wantDefault)
		Equal(t, c.classes, got.Pools(), c.wantPools)
	}
}

func TestTheNumberForWhatsApp(t *testing.T) {
	for keys, want := range map[string]string{
		"phone: '+44 (0)20 7946-0000'": "442079460000", "phone: 6123 4567": "", "phone: '+65 6123 4567 ext 2'": "",
		"phone: '+65 6123 4567', whatsapp: 65 9000 0000": "6590000000",
	} {
		Equal(t, keys, Config(t, "disposal: {"+keys+"}").Disposal.WhatsAppNumber(), want)
	}
}
