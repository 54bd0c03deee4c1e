C     Registers a source of its own, and prints one event of each engine.
      PROGRAM MAIN
      IMPLICIT REAL*8 (A-H,O-Z)
      COMMON/EXPERC/ ROOTS,RK0
      COMMON/RANCHN/ NRAN
      COMMON/LABMOM/ P1(4),P2(4),Q1(4),Q2(4),QK(4),D1,D2,T,WEIGHT
      EXTERNAL CRUDE
      WRITE (*,*) 'first'
      ROOTS = 91.2D0
      RK0 = 0.01D0
      CALL BBBREM_SET_RANDOM(CRUDE)
      CALL BCUBE
      WRITE (*,10) P1,P2,Q1,Q2,QK,D1,D2,T,WEIGHT,RANDOM(DUMMY)
      NRAN = 3
      CALL BBBREM_SET_SEED(5)
      CALL BCUBE
      WRITE (*,10) P1,P2,Q1,Q2,QK,D1,D2,T,WEIGHT
   10 FORMAT ('event',25E26.17)
      END
C
      REAL*8 FUNCTION CRUDE(DUMMY)
      REAL*8 DUMMY
      SAVE I
      DATA I /100461/
      I = MOD(517*I + 1,2**20)
      CRUDE = I/2D0**20
      END
