G {}
V {}
S {}
E {}
T {A FinFET inverter drives an FD-SOI inverter} 40 -400 0 0 0.4 0.4 {}
N 80 -340 80 -170 {}
N 80 -110 80 -60 {}
N 180 -110 180 -60 {}
N 180 -200 180 -170 {}
N 180 -200 300 -200 {}
N 80 -340 360 -340 {}
N 360 -340 560 -340 {}
N 80 -60 180 -60 {}
N 180 -60 360 -60 {}
N 360 -60 560 -60 {}
N 360 -340 360 -300 {}
N 360 -100 360 -60 {}
N 360 -240 360 -200 {}
N 360 -200 360 -160 {}
N 300 -270 330 -270 {}
N 300 -130 330 -130 {}
N 300 -270 300 -200 {}
N 300 -200 300 -130 {}
C {devices/lab_pin.sym} 390 -270 0 1 {name=l1 lab=supply}
C {devices/lab_pin.sym} 390 -130 0 1 {name=l2 lab=0}
N 560 -340 560 -300 {}
N 560 -100 560 -60 {}
N 560 -240 560 -200 {}
N 560 -200 560 -160 {}
N 500 -270 530 -270 {}
N 500 -130 530 -130 {}
N 500 -270 500 -200 {}
N 500 -200 500 -130 {}
C {devices/lab_pin.sym} 590 -270 0 1 {name=l3 lab=supply}
C {devices/lab_pin.sym} 590 -130 0 1 {name=l4 lab=0}
N 360 -200 500 -200 {}
N 560 -200 660 -200 {}
C {devices/lab_pin.sym} 80 -340 0 0 {name=l5 lab=supply}
C {devices/lab_pin.sym} 80 -60 0 0 {name=l6 lab=0}
C {devices/lab_pin.sym} 180 -200 0 0 {name=l7 lab=in}
C {devices/lab_pin.sym} 660 -200 0 1 {name=l8 lab=out}
C {devices/lab_wire.sym} 460 -200 0 0 {name=l20 lab=middle}
C {devices/vsource.sym} 80 -140 0 0 {name=Vsupply value=0.8}
C {devices/vsource.sym} 180 -140 0 0 {name=Vin value=0}
C {dgsym_p.sym} 360 -270 0 0 {name=N1 model=pch l=20n w=40n nfin=2 m=1}
C {dgsym_n.sym} 360 -130 0 0 {name=N2 model=nch l=20n w=40n nfin=2 m=1 params="delvt=0.02"}
C {dgasym_p.sym} 560 -270 0 0 {name=N3 model=pfd l=30n w=150n nfin=1 m=1}
C {dgasym_n.sym} 560 -130 0 0 {name=N4 model=nfd l=30n w=100n nfin=1 m=1}
C {devices/netlist.sym} 80 10 0 0 {name=s1 value="
.include ../cards.lib
.control
pre_osdi ../dgsym.osdi
pre_osdi ../dgasym.osdi
set num_threads=1
dc vin 0 0.8 0.005
meas dc vlow find v(out) at=0.1
meas dc vswitch when v(out)=0.4
meas dc vhigh find v(out) at=0.7
.endc"}
