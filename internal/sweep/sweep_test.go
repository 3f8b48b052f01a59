package sweep_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/uflkit/uflkit/config"
	"github.com/uflkit/uflkit/framework"
	"github.com/uflkit/uflkit/internal/oracle"
	"github.com/uflkit/uflkit/internal/sweep"
	"github.com/uflkit/uflkit/pkg/api"
	"github.com/uflkit/uflkit/plugins/branch"
	"github.com/uflkit/uflkit/plugins/clustering"
	"github.com/uflkit/uflkit/plugins/firstorder"
	"github.com/uflkit/uflkit/plugins/localsearch"
	"github.com/uflkit/uflkit/plugins/rounding"
)
