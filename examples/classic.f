C     A main program for the interface of the 1994 paper. It reads ROOTS,
C     RK0, NEVENT and NRAN. NRAN = 3 switches it to the modern engine.
      PROGRAM MAIN
      IMPLICIT REAL*8 (A-H,O-Z)
      COMMON/EXPERC/ ROOTS,RK0
      COMMON/RANCHN/ NRAN
      COMMON/LABMOM/ P1(4),P2(4),Q1(4),Q2(4),QK(4),D1,D2,T,WEIGHT
      DATA W1,W2,WMAX,WNIL,WNEG /5*0D0/
C
      READ (*,*) ROOTS,RK0,NEVENT,NRAN
      DO 10 I = 1,NEVENT
         CALL BCUBE
         W1 = W1 + WEIGHT
         W2 = W2 + WEIGHT**2
         WMAX = MAX(WMAX,WEIGHT)
         IF (WEIGHT.EQ.0D0) WNIL = WNIL + 1
         IF (WEIGHT.LT.0D0) WNEG = WNEG + 1
   10 CONTINUE
      RANCHK = RANDOM(DUMMY)
      W0 = NEVENT
      SMC = W1/W0
      SER = SQRT(MAX(W2 - W1**2/W0,0D0))/W0
      WRITE (*,20) RANCHK,W0,W1,W2,WMAX,WNIL,WNEG,SMC,SER
   20 FORMAT (' ******** cross section evaluation ********'/
     &        ' random number check       ',F15.13/
     &        ' total # of events         ',F15.0/
     &        ' sum of weights            ',D15.6/
     &        ' sum of (weight**2)s       ',D15.6/
     &        ' max weight occurred       ',D15.6/
     &        ' # of zero weights         ',F15.0/
     &        ' # of negative weights     ',F15.0/
     &        ' computed  cross section   ',D15.6,' millibarn'/
     &        '                   +/-     ',D15.6,' millibarn'/
     &        ' ******************************************')
      END
