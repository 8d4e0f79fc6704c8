"""Reading XPPAUT files. Expected values are closed forms, or come from the real xppaut."""

import math
import random
import subprocess
import time

import numpy as np
import pytest

import lvdash
from lvdash import InputError
from lvdash.export.scripts import WRITERS
from lvdash.scenario.files import from_file, from_json, to_json
from lvdash.scenario.links import from_link, to_link
from lvdash.scenario.validate import read_scenario
from tests.support import classic, delayed_logistic, rows, typed

GRAZING = """# pâturage
par r=0.5, K=100
init N=2
grow(u)=r*u*(1-u/k)
n'=grow(n)
aux share=n/k
@ total=10, dt=.01
done
"""


def opened(text):
    """Two semicolons end a line."""
    scenario = from_file(text.replace(";;", "\n").encode(), "model.ode")
    assert scenario.declaration.equations.notes == ()
    return scenario


def last_row(text):
    return lvdash.simulate(opened(text), 11).runs[0].rows[-1]


def xppaut_last_row(text, folder):
    (folder / "model.ode").write_text(text.replace(";;", "\n") + "\ndone\n")
    subprocess.run(["xppaut", "model.ode", "-silent"], cwd=folder, capture_output=True, timeout=60, check=True)
    return np.loadtxt(folder / "output.dat")[-1, 1:]


def test_a_file_becomes_an_ordinary_scenario():
    scenario = opened(GRAZING)
    assert scenario.equations == ("n' = grow(n)", "grow(u) = r*u*(1 - u/K)")
    assert (scenario.parameters, scenario.signed) == ({"r": 0.5, "K": 100}, ("n",))
    assert last_row(GRAZING) == pytest.approx([100 / (1 + 49 * math.exp(-5))], rel=1e-7)
    plain = scenario.with_import_notes(())
    assert from_json(to_json(scenario)) == plain == from_link(to_link(scenario)).scenario


@pytest.mark.parametrize(
    "formulas",
    [
        "-a^2 a^b^2 a**b -a*b a/b*2 a/b/2 a-b-1 a-(b-1) a^(-b) (-a)^2 2^a/3 a^1/2",
        "1+1<3 5>1+2 2*3>4 1<2*3 3>a^2 -a<b 3>2>1 a==2 a!=2 a>=2 a<=1 (a<b)*5",
        "1|0&0 1+1&0 1&2*3 0|1+1 .5&(-1) 1<2&3<4 not(0) not(.5) not(0)*5 not(0)<.5 3+not(0) -a&1",
        "mod(-1,b) mod(1,-b) mod(-1,-b) mod(-b,-b) mod(-4,a+t) flr(-1.5) log(10) log10(a) heav(0) sign(0)",
        "asin(.3) asin(-1) acos(-.3) acos(1) atan2(a,b) atan2(a,-b) atan2(-a,-b) atan2(-a,0) atan2(0,-1) atan2(0,0)",
        "if(.5)then(1)else(2) 2*if(a>b)then(2)else(3)^2 max(-a,-b) sin(PI/6)^2 1.e1 T+A",
    ],
)
def test_formulas_mean_what_they_do_in_xppaut(formulas, tmp_path):
    lines = [f"x{k}(t+1)={formula}" for k, formula in enumerate(formulas.split())]
    text = ";;".join(["par a=2,b=3", *lines, "@ total=1"])
    assert last_row(text) == pytest.approx(xppaut_last_row(text, tmp_path), rel=1e-6, abs=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        "x'=1-x",
        "p a=1  b=2,c;;n k=3;;i X=4;;dx/dt=a+b+c-k*x;;@ total=1 dt=.01;;d;;init x=9",
        "params a=1,\\;;b=2;;x'=a+\\;;b;;x(0)=4;;init x=-3;;y'=1;;init y=1;;y(0)=2;;@ total=2",
        "x'=w;;!c=2*a;;!k=c+1;;v=k*t;;w=v-x;;par a=3;;@ total=1",
        "x'=f(1);;f(u)=g(2)+u;;g(v)=u*v;;par u=7;;@ total=1",
        "x'=f(2*t)+g(x);;f(t)=t-x;;g(X)=-x;;@ total=1",
        "x(t+1)=x/2+t;;y'=x;;@ total=5.5,meth=euler",
        "x'=3*x*(1-x);;init x=.2;;@ METHOD=Discrete,total=7",
        "x[1..3]'=[j]-x[j]*[j-1];;init x[1..3]=2;;%[1..2];;y[j]'=x[j+1]*[j*2];;%;;@ total=1",
        "x'=e^x*dN-dN2dt+floor*flr(step)+and;;dN=e-2;;dN2dt=x;;par e=1.5,floor=2,step=1.5,and=1;;@ total=1",
        "x'=a.b+a_b+_c+bx+function;;function=zeros(x);;zeros(or)=-or;;par a.b=1,a_b=2,_c=4,bx=8;;@ total=1",
        "x'=-x;;init x=1;;@ t0=3,total=2,trans=4",
        "x'=1;;# see C:\\models;;init x=3;;@ total=1",
    ],
)
def test_files_run_as_in_xppaut(text, tmp_path):
    text = f"# a first line;;{text}"
    assert last_row(text) == pytest.approx(xppaut_last_row(text, tmp_path), rel=1e-5)


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ("x(0)=1", 1 + 1 + 1.5),
        ("init x=1", 1 + 0 + 1),
        ("x(0)=2;;init x=1", 1 + 2 + 2),
        ("init x=1;;x(0)=2", 2 + 2 + 3),
        ("x(0)=1+t", 1 + 1 / 2 + 7 / 6),
        ("x(0)=a;;par a=2", 0 + 2 + 1),
    ],
)
def test_the_past_is_zero_unless_x0_gives_it(start, expected, tmp_path):
    text = f"x'=delay(x,1);;{start};;@ delay=2,total=2,dt=.001"
    assert last_row(text) == pytest.approx([expected], rel=1e-6)
    assert xppaut_last_row(text, tmp_path) == pytest.approx([expected], rel=1e-3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("aux y=ran(1)", "aux “y”"),
        ("set fast {a=2}", "set “fast”"),
        ("b (x-1)", "bdry"),
        ("par spare=1;;f(u)=erf(u)", "“spare”, “f”, which no equation uses"),
        ("@ meth=euler,dt=1", "options “meth”, “dt”"),
        ("@ t0=5", "times count from 0"),
        ("@ transient=5", "from its start"),
        ("@ fold=x,tor_per=1", "not wrapped"),
        ("@ total = 3", "XPPAUT skips"),
        ("x(0) = -3", "XPPAUT would start at 0"),
        ("y'=t>1+x", "is (x>a)+b"),
        ("y'=delay(x,1)", "would ignore"),
        ("y'=delay(x,1);;init x=1;;@ delay=1", "before that is 0"),
        ("# C:\\models;;init x=1", "Line 3 of the XPPAUT file: this is left out"),
    ],
)
def test_what_is_left_out_gets_a_note(text, words):
    (note,) = opened(f"x'=-x;;{text}").import_notes
    assert words in note


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("global 1 x-1 {x=0}", "global"),
        ("wiener w", "wiener"),
        ("markov z 2", "markov"),
        ("table f f.tab", "table"),
        ("volterra u=1", "volterra"),
        ("u(t)=int{exp(-t)#x}", "Volterra"),
        ("0=y+x", "algebraic"),
        ("solv y=1", "solve"),
        ("#include more.ode", "#include"),
        ("y'=ran(1)", "“ran”"),
        ("y'=besselj(0,x)", "“besselj”"),
        ("y'=sum(0,1)of(i')", "“sum”"),
        ("y'=2*not(x)", "(not(…))"),
        ("y'=2x", "operator"),
        ("y'=k", "“k” is not defined"),
        ("y'=sin(x,x)", "Give it 1"),
        ("y'=delay(x,y)", "a delay must be fixed"),
        ("y'=if(x==1)then(1)else(0)", "equality"),
        ("a=b;;b=x;;y'=a", "stale"),
        ("a=f(1);;f(u)=b;;b=x;;y'=a", "stale"),
        ("a=a+1;;y'=a", "by itself"),
        ("!a=x;;y'=a", "no parameter"),
        ("par a=1/2", "would take that for 1"),
        ("x(0)=2*3", "would take that for 2"),
        ("par a=1 # or a=2", "even after #"),
        ("par X=1", "already defined in line 1"),
        ("par pi=3", "own words"),
        ("init y=1", "no equation"),
        ("@ dt=-.1", "backwards"),
        ("@ t0=1;;y'=t", "t0"),
        ("@ total=-1", "total is -1"),
        ("y[1..12]'=1", "12 variables"),
        ("y'=" + "+".join(["sin(x*x*x)"] * 60), "400 characters"),
    ],
)
def test_what_would_change_the_result_is_refused_by_name_and_line(text, words):
    with pytest.raises(InputError, match=r"^Line 2 of the XPPAUT file") as refusal:
        opened(f"x'=-x;;{text}")
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    "text",
    [
        "a[0..999999]=1",
        "x'=a50;;a0=1;;a[1..50]=a[j-1]",
        "x'=" + "(" * 400 + "x" + ")" * 400,
        "x'=" + "-" * 900 + "x",
        "x'=" + "+".join("x" * 500),
        "x'=" + "delay(x," * 28 + "1" + ")" * 28 + ";;init x=1",
        "x'=f30(x);;f0(u)=u;;f[1..30](u)=f[j-1](u)*f[j-1](u+1)",
        "x'=1" + "\\\n+1" * 400_000,
        "x'=1;;par " + ",".join(f"a{k}_[j]=1" for k in range(60)) + ",b[1..1900]=1",
        "#" * 2_000_001,
    ],
    ids=lambda text: text[:12],
)
def test_input_past_the_limits_is_refused_quickly(text):
    began = time.process_time()
    with pytest.raises(InputError):
        opened(text)
    assert time.process_time() - began < 2


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "latin-1"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_the_content_tells_the_format_in_any_encoding(encoding, newline):
    assert from_file(GRAZING.replace("\n", newline).encode(encoding)) == opened(GRAZING)


@pytest.mark.parametrize("content", [b"{oops", b'"model": "custom"}', b'{"equations": [\nx\' = 1\n', b"hello"])
def test_broken_json_keeps_its_message(content):
    with pytest.raises(InputError, match="not valid JSON"):
        from_file(content)


def test_any_bytes_give_a_scenario_or_a_refusal():
    chance = random.Random(1)
    model = GRAZING.replace(
        "done", "y[1..2]'=if(n>1)then(delay(y[j],r))else(mod(w,k))\nw=asin(t)\n!c=r\ny1(0)=c"
    )
    pieces = [*"()[]{},=+-*/^<>&|!#%@'\\\n\0 .0tnreπ", "1e999", "delay(", "not", "..", "(t+1)", "(0)", "\npar "]
    outcomes = []
    for _ in range(1500):
        text = model
        for _ in range(chance.randint(1, 3)):
            place = chance.randrange(len(text))
            text = text[:place] + chance.choice(pieces) + text[place + chance.randint(0, 2) :]
        content = bytearray(text.encode(chance.choice(["utf-8", "utf-16"])))
        if chance.random() < 0.2:
            content[chance.randrange(len(content)) :] = chance.randbytes(chance.randrange(20))
        try:
            outcomes.append(from_file(bytes(content), "model.ode").declaration.equations.notes)
        except InputError:
            outcomes.append("refused")
    assert set(outcomes) == {(), "refused"}


@pytest.mark.parametrize(
    "fields",
    [
        classic(t_end=10, harvest=[0.1, 0], seasons={"amplitude": [0.2, 0], "frequency": 2}),
        delayed_logistic("fixed", 1.2, t_end=10),
        delayed_logistic("gamma", 1.2, 3, t_end=10),
        typed(["next x = r x e^(-x)"], {"r": 5}, [0.3], t_end=12),
    ],
)
def test_exported_files_open_again(fields):
    scenario = read_scenario(fields)
    again = last_row(WRITERS["xpp"](scenario))
    assert again[: len(scenario.initial)] == pytest.approx(rows(fields)[-1], rel=1e-5)
